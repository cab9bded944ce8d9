// A line for each Category: word | role | smallest and largest side | synonyms | phrases | ImageNet's classes.
// The role is portable, and the one phrase is the word, unless they are given.
R"(
mug | | 0.06 0.2 | cup beaker teacup | mug, cup, paper cup | 504 968 967 647 969
glass | | 0.06 0.25 | tumbler goblet cup | drinking glass | 441 572 966 438
bottle | | 0.07 0.45 | flask thermos | bottle, water bottle, spray bottle, thermos flask, pill bottle | 440 737 898 907 720 711 631 838 585 804 680 503
can | | 0.05 0.3 | tin jar | tin can, soda can, jar | 653 686 773
jug | | 0.12 0.4 | pitcher carafe | | 725 899 901
kettle | | 0.12 0.4 | teapot coffeepot | kettle, teapot | 849 505 550
bowl | | 0.08 0.45 | dish basin | | 659 809 666 925 828
plate | | 0.1 0.4 | dish saucer | | 923 712
pan | | 0.15 0.55 | pot saucepan wok | frying pan, saucepan | 567 909 544 521 469
tray | | 0.2 0.7 | | | 868
cutlery | | 0.1 0.4 | spoon fork knife | spoon, fork, knife | 910 618 813 499
chopping board | | 0.2 0.55 | | |
toaster | | 0.15 0.45 | | | 859 891
coffee machine | | 0.25 0.7 | | |
microwave | furniture | 0.35 0.7 | oven | microwave oven | 651
apple | | 0.05 0.14 | fruit | | 948 957 956
banana | | 0.1 0.3 | fruit | | 954
fruit | | 0.04 0.3 | pear lemon tomato | piece of fruit, lemon | 949 950 951 952 953
vegetable | | 0.05 0.4 | | | 936 937 938 939 940 941 942 943 944 945
bread | | 0.08 0.6 | loaf sandwich food | loaf of bread, sandwich | 930 931 932 933
box | | 0.05 1.3 | carton parcel package packet crate | box, cardboard box, cereal box, tissue box, plastic box | 478 519 692 709 492 477 648
container | | 0.08 0.9 | tub | food container, storage container |
crate | | 0.25 1.3 | | plastic crate, wooden crate |
basket | | 0.2 0.9 | hamper | basket, laundry basket | 588 790
bin | | 0.2 1.3 | wastebasket trashcan dustbin bucket | trash can, recycling bin | 412 463
bucket | | 0.2 0.6 | pail | |
barrel | | 0.4 1.3 | drum keg | | 427 756
pallet | | 0.7 1.6 | | wooden pallet |
bag | worn | 0.15 0.9 | handbag purse backpack rucksack | handbag, plastic bag, shopping bag | 414 636 748 728
backpack | worn | 0.25 0.8 | rucksack bag | |
suitcase | | 0.35 1 | luggage briefcase | suitcase, briefcase |
wallet | | 0.07 0.22 | purse | | 893
keys | | 0.04 0.2 | key keyring | bunch of keys |
glasses | worn | 0.1 0.2 | spectacles sunglasses specs | pair of glasses, pair of sunglasses | 836 837
book | | 0.1 0.45 | notebook magazine folder binder | book, notebook, magazine, ring binder, stack of books | 921 917 446 922 549
paper | | 0.1 0.6 | papers document letter newspaper | sheet of paper, newspaper |
pen | | 0.08 0.22 | pencil marker | pen, pencil | 418 563
pen holder | | 0.08 0.25 | | |
scissors | | 0.1 0.3 | | pair of scissors |
stapler | | 0.08 0.25 | | |
tape | | 0.04 0.2 | | roll of tape |
calculator | | 0.1 0.25 | | |
phone | | 0.08 0.3 | telephone mobile smartphone cellphone | smartphone, desk telephone | 487 528 605 590
remote | | 0.1 0.3 | zapper controller | remote control | 761 613
laptop | | 0.22 0.55 | computer notebook | | 620 681
tablet | | 0.15 0.35 | ipad | tablet computer |
computer | | 0.15 0.7 | pc | desktop computer tower |
keyboard | | 0.25 0.55 | | computer keyboard | 508 878 810
mouse | | 0.06 0.16 | | computer mouse | 673
monitor | furniture | 0.3 1.6 | screen display television tv | computer monitor | 664 782 851 527
television | furniture | 0.7 2 | tv telly screen | |
printer | furniture | 0.3 1.3 | copier | | 742 713
projector | | 0.2 0.5 | | |
router | | 0.1 0.45 | modem | network router |
charger | | 0.04 0.45 | adapter | power adapter, power strip |
speaker | | 0.08 1.1 | loudspeaker radio | loudspeaker, radio | 632 754 848 482 485
camera | | 0.07 0.3 | | | 759 732
tripod | | 0.2 1.9 | | |
microphone | | 0.1 0.5 | | |
headphones | worn | 0.12 0.3 | headset | pair of headphones |
clock | | 0.04 0.5 | watch | clock, wristwatch | 409 530 892 531 826
torch | | 0.08 0.35 | flashlight | flashlight |
lamp | | 0.2 1.9 | light | desk lamp, floor lamp | 846 619 818
fan | | 0.2 1.5 | heater | electric fan | 545 811
heater | | 0.25 1 | | space heater |
vase | | 0.1 0.7 | | | 883
candle | | 0.04 0.35 | | |
ornament | | 0.05 0.6 | figurine statue | figurine |
picture | furniture | 0.12 1.6 | photo painting poster frame | picture frame, poster |
plant | | 0.1 2 | flowerpot flowers | potted plant, bunch of flowers | 738 985
chair | | 0.4 1.4 | seat armchair stool | chair, office chair, armchair, wooden chair | 559 765 423 857
stool | | 0.3 0.8 | seat footstool | stool, footstool |
sofa | furniture | 1 3 | couch settee | | 831 703
bench | furniture | 0.8 2.6 | seat | |
table | furniture | 0.4 2.8 | desk | table, coffee table, dining table, side table | 526 532
desk | furniture | 0.7 3 | table workbench | desk, workbench |
cabinet | furniture | 0.4 2.4 | cupboard drawers wardrobe shelf | cabinet, chest of drawers, filing cabinet, wardrobe | 553 493 495 894 453
shelf | furniture | 0.4 3 | shelves bookcase rack | shelving unit, bookcase |
bed | furniture | 1.2 2.4 | stretcher cot | | 564 830 520
fridge | furniture | 0.5 2.1 | refrigerator freezer | refrigerator |
stove | furniture | 0.5 1.2 | cooker oven hob | stove |
washing machine | furniture | 0.6 1.2 | | |
sink | furniture | 0.3 1.3 | basin | |
toilet | furniture | 0.4 1 | | |
whiteboard | furniture | 0.5 2.6 | | |
mirror | furniture | 0.2 2.2 | | |
piano | furniture | 0.9 2.2 | | |
rug | furniture | 0.5 3.5 | mat | |
cushion | | 0.25 0.9 | pillow | cushion, pillow | 721
blanket | | 0.3 2.2 | quilt duvet | | 750 797
towel | | 0.1 1.4 | cloth | | 434 533 591 700 999
paper roll | | 0.09 0.35 | tissue | roll of paper towels, roll of toilet paper |
clothing | worn | 0.25 1.6 | clothes coat jacket shirt jumper cardigan | jacket, shirt, pile of clothes | 474 610 841 608 834 869 617 568 735 697 411 824 614
shoe | worn | 0.15 0.45 | shoes slipper boot trainer | shoe, slipper | 770 630 774 514 502
hat | worn | 0.15 0.45 | cap helmet | hat, helmet | 515 808 452 518 433 793 560
glove | worn | 0.12 0.35 | | |
umbrella | | 0.2 1.3 | brolly | | 879
toothbrush | | 0.12 0.25 | | |
hairbrush | | 0.1 0.3 | comb brush | |
soap dispenser | | 0.1 0.35 | sanitiser | |
sponge | | 0.05 0.2 | | |
wheelchair | | 0.7 1.5 | | |
walker | | 0.6 1.1 | rollator zimmer | walking frame, rollator |
cane | | 0.6 1.5 | stick crutch | walking stick, crutch | 523
drip stand | | 1.2 2.2 | | IV pole |
first aid kit | | 0.15 0.5 | | |
trolley | | 0.6 1.9 | cart barrow | utility cart, trolley, shopping cart, hand truck | 791 428
pallet jack | | 1 1.9 | | |
pushchair | | 0.7 1.3 | stroller pram buggy | stroller |
ladder | | 0.6 3 | stepladder | |
broom | | 0.6 1.7 | mop | broom, mop | 462 840
vacuum | | 0.3 1.4 | hoover | vacuum cleaner | 882
iron | | 0.2 0.35 | | clothes iron |
extinguisher | | 0.25 0.9 | | fire extinguisher |
defibrillator | | 0.18 0.55 | aed | |
tool | | 0.1 0.7 | drill hammer screwdriver | power drill, hammer, screwdriver, wrench, pair of pliers | 740 587 784 596 792
toolbox | | 0.25 1.1 | | |
machine | furniture | 0.3 2.5 | | 3D printer, industrial machine |
robot | | 0.25 1.9 | | robot, robot arm |
cone | | 0.25 1.1 | | traffic cone |
sign | | 0.2 1.2 | | wet floor sign |
tyre | | 0.35 1.2 | tire wheel | |
toy | | 0.04 0.8 | teddy doll | toy, stuffed animal, doll | 850 719 611
ball | | 0.04 0.8 | football | | 429 430 574 722 768 805 852 890 522
guitar | | 0.5 1.3 | instrument | | 402 546 420 889
bicycle | | 1 2.1 | bike | | 671 444 870
forklift | | 1.8 4.5 | | | 561
car | | 2.5 7 | vehicle van | | 436 468 511 609 627 656 717 751 817
person | | 0.12 2.1 | | person, man, woman, person's face, person's arm, person's legs |
door | building | 0.3 3 | | door, door handle |
window | building | 0.3 9 | | window, curtain, window blind |
wall | building | 0.05 9 | | wall, office partition, pillar, light switch, wall socket |
floor | building | 0.05 9 | | floor, carpeted floor, staircase |
ceiling | building | 0.1 9 | | ceiling, ceiling light, air vent |
radiator | building | 0.4 3 | | radiator, pipe |
cable | building | 0.05 3 | | cable |
)"
