# The papers that composer cites, by key, with BibTeX's fields as plain text.
# A field is there only if a paper that we have read, its list of references, or the authors' code gives it.
# So some entries lack a title, a year or the authors' first names. Add none from memory.

# Multitask algorithms
bali2020mfea2:
  author: Bali, K. K. and Ong, Y.-S. and Gupta, A. and Tan, P. S.
  title: "Multifactorial Evolutionary Algorithm With Online Transfer Parameter Estimation: MFEA-II"
  journal: IEEE Transactions on Evolutionary Computation
  year: 2020
  volume: 24
  number: 1
  pages: 69-83
  doi: 10.1109/TEVC.2019.2906927
bali2021momfea2:
  author: Bali, K. K. and Gupta, A. and Ong, Y.-S. and Tan, P. S.
  title: "Cognizant Multitasking in Multiobjective Multifactorial Evolution: MO-MFEA-II"
  journal: IEEE Transactions on Cybernetics
  year: 2021
  volume: 51
  number: 4
  pages: 1784-1796
  doi: 10.1109/TCYB.2020.2981733
binh-smmfea:
  author: Binh, Huynh Thi Thanh and Anh, Do Tuan and Kien, Le Trung and Minh, Dinh Tan and Bang, Ban Ha and Tung, Dao Van and Nguyen, Su
  title: Efficient Knowledge Transfer with Similar Mating Probability and Dimension-aware Selection Strategy for Many-Task Optimization
binh2022emebi:
  author: Binh, H. T. T. and Cuong, L. V. and Thang, T. B. and Long, N. H.
  title: Ensemble multifactorial evolution with biased skill-factor inheritance for many-task optimization
  journal: IEEE Transactions on Evolutionary Computation
  year: 2022
  doi: 10.1109/TEVC.2022.3227120
chen2020matea:
  author: Chen, Y. and Zhong, J. and Feng, L. and Zhang, J.
  title: An adaptive archive-based evolutionary framework for many-task optimization
  journal: IEEE Transactions on Emerging Topics in Computational Intelligence
  year: 2020
  volume: 4
  number: 3
  pages: 369-384
  doi: 10.1109/TETCI.2019.2916051
feng2019autoencoding:
  author: Feng, L. and Zhou, L. and Zhong, J. and Gupta, A. and Ong, Y.-S. and Tan, K. C. and Qin, A. K.
  title: Evolutionary Multitasking via Explicit Autoencoding
  journal: IEEE Transactions on Cybernetics
  year: 2019
  volume: 49
  number: 9
  pages: 3457-3470
  doi: 10.1109/TCYB.2018.2845361
gu2025pae:
  author: Gu and Li and Gong and Yuan and Ning and Hu and Wu
  title: Progressive Auto-Encoding for Domain Adaptation in Evolutionary Multi-Task Optimization
  journal: Applied Soft Computing
  year: 2025
  pages: 113916
  doi: 10.1016/j.asoc.2025.113916
gupta2016mfea:
  author: Gupta, A. and Ong, Y.-S. and Feng, L.
  title: "Multifactorial Evolution: Toward Evolutionary Multitasking"
  journal: IEEE Transactions on Evolutionary Computation
  year: 2016
  volume: 20
  number: 3
  pages: 343-357
  doi: 10.1109/TEVC.2015.2458037
gupta2017momfea:
  author: Gupta, A. and Ong, Y.-S. and Feng, L. and Tan, K. C.
  title: Multiobjective Multifactorial Optimization in Evolutionary Multitasking
  journal: IEEE Transactions on Cybernetics
  year: 2017
  volume: 47
  number: 7
  pages: 1652-1665
  doi: 10.1109/TCYB.2016.2554622
li2024mteskg:
  author: Li and Gong and Li
  title: Multitask Evolution Strategy with Knowledge-Guided External Sampling
  year: 2024
li2024tsd:
  author: Li and Gong and Gu
  title: Transfer Search Directions Among Decomposed Subtasks for Evolutionary Multitasking in Multiobjective Optimization
  booktitle: Genetic and Evolutionary Computation Conference (GECCO)
  year: 2024
  pages: 557-565
  doi: 10.1145/3638529.3653989
li2025mkta:
  author: Li and Gong
  title: Multiobjective Multitask Optimization with Multiple Knowledge Types and Transfer Adaptation
  journal: IEEE Transactions on Evolutionary Computation
  year: 2025
  volume: 29
  number: 1
  pages: 205-216
  doi: 10.1109/TEVC.2024.3353319
liang2021emtpd:
  author: Liang, Zhengping and Liang, Weiqi and Wang, Zhiqiang and Ma, Xiaoliang and Liu, Ling and Zhu, Zexuan
  title: Multiobjective Evolutionary Multitasking With Two-Stage Adaptive Knowledge Transfer Based on Population Distribution
  journal: "IEEE Transactions on Systems, Man, and Cybernetics: Systems"
  year: 2021
  doi: 10.1109/TSMC.2021.3096220
liang2022sade:
  author: Liang, Z. and Dong, H. and Liu, C. and Liang, W. and Zhu, Z.
  title: Evolutionary Multitasking for Multiobjective Optimization With Subspace Alignment and Adaptive Differential Evolution
  journal: IEEE Transactions on Cybernetics
  year: 2022
  volume: 52
  number: 4
  pages: 2096-2109
  doi: 10.1109/TCYB.2020.2980888
liaw2017ebs:
  author: Liaw, R.-T. and Ting, C.-K.
  title: "Evolutionary many-tasking based on biocoenosis through symbiosis: A framework and benchmark problems"
  booktitle: IEEE Congress on Evolutionary Computation (CEC)
  year: 2017
  pages: 2266-2273
liaw2019sbo:
  author: Liaw, R.-T. and Ting, C.-K.
  title: Evolutionary manytasking optimization based on symbiosis in biocoenosis
  booktitle: Proceedings of the AAAI Conference on Artificial Intelligence
  year: 2019
  volume: 33
  pages: 4295-4303
lin-mmteadts:
  author: Lin, Qiuzhen and Wu, Zhongjian and Ma, Lijia and Gong, Maoguo and Li, Jianqiang and Coello Coello, Carlos A.
  title: Multiobjective Multitasking Optimization with Decomposition-based Transfer Selection
lin2021emtet:
  author: Lin, J. and Liu, H.-L. and Tan, K. C. and Gu, F.
  title: An Effective Knowledge Transfer Approach for Multiobjective Multitasking Optimization
  journal: IEEE Transactions on Cybernetics
  year: 2021
  volume: 51
  number: 6
  pages: 3238-3248
thang2021lsa:
  author: Thang, T. B. and Dao, T. C. and Long, N. H. and Binh, H. T. T.
  title: Parameter adaptation in multifactorial evolutionary algorithm for many-task optimization
  journal: Memetic Computing
  year: 2021
  volume: 13
wang2022mteaad:
  author: Wang, C. and Liu, J. and Wu, K. and Wu, Z.
  title: Solving multitask optimization problems with adaptive knowledge transfer via anomaly detection
  journal: IEEE Transactions on Evolutionary Computation
  year: 2022
  volume: 26
  number: 2
  pages: 304-318
  doi: 10.1109/TEVC.2021.3068157
wang2023mteaddn:
  author: Wang, X. and Dong, Z. and Tang, L. and Zhang, Q.
  title: Multiobjective Multitask Optimization-Neighborhood as a Bridge for Knowledge Transfer
  journal: IEEE Transactions on Evolutionary Computation
  year: 2023
  volume: 27
  number: 1
  pages: 155-169
xu2021momfia:
  author: Xu, Zhiwei and Zhang, Kai
  title: Multiobjective multifactorial immune algorithm for multiobjective multitask optimization problems
  journal: Applied Soft Computing
  year: 2021
  volume: 107
xu2022ctemtmoes:
  author: Xu, Zhiwei and Liu, Xiaoming and Zhang, Kai and He, Juanjuan
  title: Cultural transmission based multi-objective evolution strategy for evolutionary multitasking
  journal: Information Sciences
  year: 2022
  volume: 582
  pages: 215-242
  doi: 10.1016/j.ins.2021.09.007
zhou2021akt:
  author: Zhou, L. and Feng, L. and Tan, K. C. and Zhong, J. and Zhu, Z. and Liu, K. and Chen, C.
  title: Toward Adaptive Knowledge Transfer in Multifactorial Evolutionary Computation
  journal: IEEE Transactions on Cybernetics
  year: 2021
  volume: 51
  number: 5
  pages: 2563-2576
  doi: 10.1109/TCYB.2020.2974100

# Single-task algorithms and operators
auger2005ipop:
  author: Auger and Hansen
  title: A Restart CMA Evolution Strategy with Increasing Population Size
  year: 2005
deb1995sbx:
  author: Deb, K. and Agrawal, R. B.
  title: Simulated binary crossover for continuous search space
  journal: Complex Systems
  year: 1995
  volume: 9
  pages: 115-148
deb1996mutation:
  author: Deb and Goyal
  year: 1996
deb2002nsga2:
  author: Deb, K. and Pratap, A. and Agarwal, S. and Meyarivan, T.
  title: "A Fast and Elitist Multiobjective Genetic Algorithm: NSGA-II"
  journal: IEEE Transactions on Evolutionary Computation
  year: 2002
  volume: 6
  number: 2
  pages: 182-197
  doi: 10.1109/4235.996017
deb2014nsga3:
  author: Deb, K. and Jain, H.
  title: "An evolutionary many-objective optimization algorithm using reference-point-based nondominated sorting approach, part I: Solving problems with box constraints"
  journal: IEEE Transactions on Evolutionary Computation
  year: 2014
  volume: 18
  number: 4
  pages: 577-601
gong2008nnia:
  author: Gong, M. and Jiao, L. and Du, H. and Bo, L.
  title: Multiobjective immune algorithm with nondominated neighbor-based selection
  journal: Evolutionary Computation
  year: 2008
  volume: 16
  number: 2
  pages: 225-255
  doi: 10.1162/evco.2008.16.2.225
hansen2016cmaes:
  author: Hansen
  title: "The CMA Evolution Strategy: A Tutorial"
  year: 2016
he2019ddea:
  author: He, X. and Zhou, Y. and Chen, Z. and Zhang, Q.
  title: Evolutionary many-objective optimization based on dynamical decomposition
  journal: IEEE Transactions on Evolutionary Computation
  year: 2019
  volume: 23
  number: 3
  pages: 361-375
li2009moeadde:
  author: Li, H. and Zhang, Q.
  title: Multiobjective Optimization Problems with Complicated Pareto Sets, MOEA/D and NSGA-II
  journal: IEEE Transactions on Evolutionary Computation
  year: 2009
  volume: 13
  number: 2
  pages: 284-302
  doi: 10.1109/TEVC.2008.925798
storn1997de:
  author: Storn, R. and Price, K.
  title: "Differential evolution: A simple and efficient heuristic for global optimization over continuous space"
  journal: Journal of Global Optimization
  year: 1997
  volume: 11
  number: 4
  pages: 341-359
tanabe2014lshade:
  author: Tanabe and Fukunaga
  title: Improving the Search Performance of SHADE Using Linear Population Size Reduction
  year: 2014
tian2018armoea:
  author: Tian, Y. and Cheng, R. and Zhang, X. and Cheng, F. and Jin, Y.
  title: An indicator-based multiobjective evolutionary algorithm with reference point adaptation for better versatility
  journal: IEEE Transactions on Evolutionary Computation
  year: 2018
  volume: 22
  number: 4
  pages: 609-622
xiang2017vaea:
  author: Xiang, Y. and Zhou, Y. and Li, M. and Chen, Z.
  title: A vector angle-based evolutionary algorithm for unconstrained many-objective optimization
  journal: IEEE Transactions on Evolutionary Computation
  year: 2017
  volume: 21
  number: 1
  pages: 131-152
zhang2018cmopso:
  author: Zhang, X. and Zheng, X. and Cheng, R. and Qiu, J. and Jin, Y.
  title: A competitive mechanism based multi-objective particle swarm optimizer with fast convergence
  journal: Information Sciences
  year: 2018
  volume: 427
  pages: 63-76
zhang2020maoes:
  author: Zhang, K. and Xu, Z. and Xie, S. and Yen, G. G.
  title: Evolution strategy-based many-objective evolutionary algorithm through vector equilibrium
  journal: IEEE Transactions on Cybernetics
  year: 2020
  doi: 10.1109/TCYB.2019.2960039
zitzler2001spea2:
  author: Zitzler, E. and Laumanns, M. and Thiele, L.
  title: "SPEA2: Improving the Strength Pareto Evolutionary Algorithm"
  institution: Computer Engineering and Networks Laboratory (TIK), ETH Zurich
  year: 2001
  number: 103

# Suites
da2017benchmarks:
  author: Da, B. and Ong, Y.-S. and Feng, L. and Qin, A. K. and Gupta, A. and Zhu, Z. and Ting, C.-K. and Tang, K. and Yao, X.
  title: "Evolutionary multitasking for single-objective continuous optimization: Benchmark problems, performance metric, and baseline results"
  year: 2017
  howpublished: arXiv:1706.03470
feng2019competition:
  author: Feng, L. and Qin, K. and Gupta, A. and Yuan, Y. and Ong, Y.-S. and Chi, X.
  title: IEEE CEC 2019 Competition on Evolutionary Multi-Task Optimization
  year: 2019
  url: http://www.bdsc.site/websites/MTO_competition_2019/MTO_Competition_CEC_2019.html
feng2020competition:
  author: Feng, L. and others
  title: New MTO benchmarks for GECCO 2020 competition on evolutionary multi-task optimization
  year: 2020
  url: http://www.bdsc.site/websites/MTO/index.html
kumar2021realworld:
  author: Kumar and others
  journal: Swarm and Evolutionary Computation
  year: 2021
  volume: 67
  pages: 100961
li2020solar:
  author: Li and Gu and Gong and Ning
  year: 2020
  doi: 10.1016/j.enconman.2019.112443
li2022constrained:
  author: Li and Gong and Li
  year: 2022
  doi: 10.1145/3520304.3528890
li2022sensors:
  author: Li and Zhang and Wang
  year: 2022
  doi: 10.1109/TEVC.2022.3141819
li2023solar:
  author: Li and Gong and Li
  year: 2023
  doi: 10.1016/j.ins.2022.10.099
li2024sensors:
  author: Li and Wu and Gong and Xu and Wang and Gu
  year: 2024
  doi: 10.1109/TEVC.2024.3524508
liu2021etmo:
  author: Liu, S. and Lin, Q. and Tan, K. C. and Li, Q.
  title: Benchmark Problems for CEC2021 Competition on Evolutionary Transfer Multiobjective Optimization
  year: 2021
  howpublished: arXiv:2110.08033
liu2022largescale:
  author: Liu, S. and Lin, Q. and Feng, L. and Wong, K.-C. and Tan, K. C.
  title: Evolutionary Multitasking for Large-Scale Multiobjective Optimization
  journal: IEEE Transactions on Evolutionary Computation
  year: 2022
  doi: 10.1109/TEVC.2022.3166482
mouret2020arm:
  author: Mouret and Maguire
  title: Quality Diversity for Multi-task Optimization
  booktitle: Genetic and Evolutionary Computation Conference (GECCO)
  year: 2020
ryerkerk2017sensors:
  author: Ryerkerk and Averill and Deb and Goodman
  journal: Genetic Programming and Evolvable Machines
  year: 2017
  volume: 18
  number: 2
tanabe2020realworld:
  author: Tanabe and Ishibuchi
  journal: Applied Soft Computing
  year: 2020
  volume: 89
  pages: 106078
xu-aemto:
  author: Xu and Qin and Xia
  doi: 10.1109/TEVC.2021.3107435
yuan2017benchmarks:
  author: Yuan, Y. and Ong, Y.-S. and Feng, L. and Qin, A. K. and Gupta, A. and Da, B. and Zhang, Q. and Tan, K. C. and Jin, Y. and Ishibuchi, H.
  title: "Evolutionary Multitasking for Multiobjective Continuous Optimization: Benchmark Problems, Performance Metrics and Baseline Results"
  year: 2017
  howpublished: arXiv:1706.02766
